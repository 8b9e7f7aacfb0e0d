namespace StreamConceal.Concealment.Restoration.Model;

/// <summary>The differences that may be part of a cell's error. A share of each, band by band, is taken off the cell.</summary>
internal enum Clue
{
    /// <summary>
    /// What the carried error has changed in it. Between anchors, the error of the earlier one. When polishing, its difference
    /// from its blurred self.
    /// </summary>
    Carried,

    /// <summary>Its difference from the frame that the pass comes from.</summary>
    Change,

    /// <summary>Its difference from the frame on the other side.</summary>
    OtherChange,

    /// <summary>The change one frame earlier in the pass. When polishing, all that has been taken off it.</summary>
    PastChange,

    /// <summary>Its difference from the backdrop.</summary>
    Backdrop,

    /// <summary>The steps at its edges.</summary>
    Seams,

    /// <summary>Its own detail. When polishing, its coarse speckle.</summary>
    Detail,

    /// <summary>
    /// Going back, what the forward pass has changed in it. Between anchors, the error of the later one. When polishing, its
    /// fine speckle.
    /// </summary>
    Rival,
}
