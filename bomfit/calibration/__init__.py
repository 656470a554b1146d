"""Learning the errors of stations and star catalogues from a whole population."""
