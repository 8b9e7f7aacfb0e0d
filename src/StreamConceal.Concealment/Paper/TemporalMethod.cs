namespace StreamConceal.Concealment.Paper;

/// <summary>How the paper's method picks its preliminary block from the previous frame.</summary>
public enum TemporalMethod
{
    /// <summary>Temporal replacement: the block at the same place.</summary>
    Tr,

    /// <summary>Extended boundary matching: the block whose edge fits its new neighbours best.</summary>
    Ebma,

    /// <summary>Decoder motion vector estimation: the block whose surrounding ring matches best.</summary>
    Dmve,
}
