"""The FIFO: starting and draining it, decoding its words, and proving that none was lost."""
