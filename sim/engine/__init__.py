"""What happens: trains as SimPy processes, the interlocking, the news and the dispatcher."""
