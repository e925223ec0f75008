import os
import signal
import sys

from .command import main

if hasattr(signal, "SIGPIPE"):  # end quietly when the reader of the output has gone
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)
try:
    sys.exit(main(sys.argv[1:]))
except MemoryError:  # too little is left even to report it the usual way
    os.write(2, b"error: not checked: out of memory\n")
    os._exit(2)
