namespace StreamConceal.Codecs.Decoding;

/// <summary>The <c>AV_H264_PICTURE_</c> flags of native/patches.</summary>
[Flags]
internal enum PictureTraits
{
    None = 0,
    Idr = 1 << 0,
    Reference = 1 << 1,
    Mbaff = 1 << 2,
    TopField = 1 << 3,
    BottomField = 1 << 4,
    Field = TopField | BottomField,
    SecondField = 1 << 5,

    /// <summary>The count of a recovery point SEI has run out.</summary>
    Recovered = 1 << 6,

    /// <summary>Picture order counts start again from here, although it is no IDR.</summary>
    ResetsOrder = 1 << 7,

    /// <summary>Its motion is known, but its samples are not reconstructed yet.</summary>
    Preview = 1 << 8,
}
