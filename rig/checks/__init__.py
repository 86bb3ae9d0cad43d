"""Recording in, Result out. A check never touches a bus."""
