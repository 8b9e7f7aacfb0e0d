namespace StreamConceal.Concealment.Backward.Model;

/// <summary>The differences that may be part of a cell's error. A share of each, band by band, is taken off the cell.</summary>
internal enum ErrorTerm
{
    /// <summary>
    /// What the carried error has changed in it. Between anchors, the error of the earlier one. In the post-filter, its
    /// difference from its blurred self.
    /// </summary>
    Carried,

    /// <summary>Its difference from the frame that the pass comes from.</summary>
    Change,

    /// <summary>Its difference from the frame on the other side.</summary>
    OtherChange,

    /// <summary>The change one frame earlier in the pass. In the post-filter, all that has been taken off it.</summary>
    PastChange,

    /// <summary>Its difference from the background.</summary>
    FromBackground,

    /// <summary>The steps at its edges.</summary>
    Seams,

    /// <summary>Its own detail. In the post-filter, its coarse noise.</summary>
    Detail,

    /// <summary>
    /// Going back, what the forward pass has changed in it. Between anchors, the error of the later one. In the post-filter, its
    /// fine noise.
    /// </summary>
    Alternative,
}
