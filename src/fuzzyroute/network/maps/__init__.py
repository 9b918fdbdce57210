"""Streets for cars, from the ways and nodes of OpenStreetMap."""
