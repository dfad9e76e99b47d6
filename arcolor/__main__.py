from arcolor.cli import start

start()
