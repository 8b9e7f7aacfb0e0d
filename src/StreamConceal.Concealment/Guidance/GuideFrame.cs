namespace StreamConceal.Concealment.Guidance;

/// <summary>A picture, and how much of each of its macroblocks descends from concealed samples.</summary>
/// <param name="Picture">The part that is meant to be seen.</param>
/// <param name="Taint">From 0 to 255, in rows of <paramref name="Columns"/>; empty if the picture is clean.</param>
/// <param name="Columns">Of macroblocks.</param>
internal readonly record struct GuideFrame(Picture Picture, ReadOnlyMemory<byte> Taint, int Columns);
