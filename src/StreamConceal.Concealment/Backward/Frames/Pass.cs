namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>An anchor goes through the first two, a B-frame through the third, and either then through the last.</summary>
internal enum Pass
{
    Forward,
    Backward,
    Between,
    PostFilter,
}
