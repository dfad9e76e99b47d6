"""A pyglet host, which goes on drawing its own things over the composite."""

from pathlib import Path

import pyglet

import arcolor

PHOTO = Path(__file__).parent.parent / "assets" / "photos" / "coffee.png"
SIZE = 600, 400

window = pyglet.window.Window(*SIZE, "arcolor example", resizable=True)
camera = pyglet.image.load(str(PHOTO)).get_texture()
rendered = pyglet.image.Texture.create(*SIZE)
offscreen = pyglet.image.Framebuffer()
offscreen.attach_texture(rendered)
offscreen.bind()
pyglet.gl.glViewport(0, 0, *SIZE)
pyglet.shapes.Circle(120, 280, 90, color=(153, 153, 153)).draw()
offscreen.unbind()
pyglet.gl.glViewport(0, 0, *window.get_framebuffer_size())

caption = pyglet.text.Label("matched by arcolor", x=10, y=10)
compositor = arcolor.Compositor.attach()


def on_draw() -> None:
    compositor.draw(arcolor.GLTexture(camera.id, SIZE), arcolor.GLTexture(rendered.id, SIZE))
    caption.draw()


def on_close() -> None:
    window.switch_to()
    compositor.release()


window.push_handlers(on_draw, on_close)
pyglet.app.run()
