"""The Lamperti transform Y = ∫ dX/σ, which has unit noise, with its drift c held as piecewise polynomials."""
