"""A genetic algorithm for tours, with edge assembly crossover (EAX)."""
