"""Recording from an open chip: the stream, its bus budget, stimulus and interrupt measurement."""
