namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>How a cell came about. Interpolated or summed over cells, the two flags become shares or counts.</summary>
/// <param name="Lost">1 if it was concealed.</param>
/// <param name="Intra">1 if it was received without a vector.</param>
/// <param name="Drift">The level of its estimated error.</param>
/// <param name="Roughness">The level of its vector's difference from those around.</param>
internal record struct CellMarks(float Lost, float Intra, float Drift, float Roughness);
