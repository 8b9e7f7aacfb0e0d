namespace StreamConceal.Concealment.Kernels;

/// <summary>The real function c·φ + conj(c·φ), for the basis function φ at a row and column of <see cref="Spectra"/>.</summary>
internal readonly record struct BasisTerm(int Row, int Column, float Real, float Imaginary);
