"""Gas or sunlight? One posterior of one body, with one pole and both forces."""
