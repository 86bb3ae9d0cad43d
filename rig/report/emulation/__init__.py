"""Reports of an emulation."""
