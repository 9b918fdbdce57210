"""The requests and answers of VROOM 1.15: seconds, metres and [lon, lat]."""
