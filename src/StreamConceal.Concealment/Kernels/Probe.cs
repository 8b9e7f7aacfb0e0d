namespace StreamConceal.Concealment.Kernels;

/// <summary>A known sample, and its index in a search window at the window's first displacement.</summary>
internal readonly record struct Probe(int Offset, float Value);
