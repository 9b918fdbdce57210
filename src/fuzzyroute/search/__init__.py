"""The contract between the engine and solvers: leg table, objective, weights and budget."""
