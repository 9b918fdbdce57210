"""What all compiled solvers share: compilation, random numbers and threads."""
