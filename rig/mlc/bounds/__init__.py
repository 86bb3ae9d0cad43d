"""Everything that a healthy MLC could compute, when its input and history are known only within limits."""
