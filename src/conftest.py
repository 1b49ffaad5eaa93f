import signal

# A runner started in the background has SIGINT ignored, and would hand that down to every process
# that a test interrupts.
if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
    signal.signal(signal.SIGINT, signal.default_int_handler)
