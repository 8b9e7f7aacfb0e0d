namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>
/// How far the brightness of a frame's cells differs from the frame before: 0 for not at all, and about 1 for an unrelated
/// picture. That is how a cut shows.
/// </summary>
internal readonly record struct Novelty(float OfReceived, float OfIntra);
