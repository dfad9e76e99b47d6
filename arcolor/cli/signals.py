"""The signals, beside Ctrl-C's, that ask a command to stop."""

import signal

# A closed terminal sends SIGHUP, unless nohup has said to ignore it. Windows has none.
_NAMED = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
STOP_SIGNALS = [number for number in _NAMED if signal.getsignal(number) != signal.SIG_IGN]
