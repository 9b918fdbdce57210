"""Places and the roads between them: how a network is made, and its shortest paths."""
