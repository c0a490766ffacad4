"""Any equation as Y = ∫ dX/σ, which has unit noise, with its drift c held as piecewise polynomials."""
