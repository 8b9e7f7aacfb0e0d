namespace StreamConceal.Pipeline;

/// <summary>Who conceals damaged macroblocks, and how.</summary>
public enum RepairMethod
{
    /// <summary>Our motion-field method, with DMVE and spatial refinement at a hole's edge.</summary>
    Adaptive,

    /// <summary>Seiler and Kaup's method, block by block.</summary>
    Paper,

    /// <summary>FFmpeg's own concealment, for comparison.</summary>
    Ffmpeg,
}
