namespace StreamConceal.Codecs.Decoding;

/// <summary>The <c>AV_H264_PICTURE_</c> and <c>AV_HEVC_PICTURE</c> flags of native/patches.</summary>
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
    H265 = 1 << 16,

    /// <summary>It is only a reference, and is not meant to be shown.</summary>
    Hidden = 1 << 17,

    /// <summary>Its vectors are predicted from concealed ones, so it may be wrong even where its references are right.</summary>
    UnsureMotion = 1 << 18,
}
