namespace StreamConceal.Codecs.Decoding;

/// <summary>
/// Is called inside the decoding loop. The argument is valid only during the call, unless it is taken with
/// <see cref="DecodedPicture.MoveFrom"/>.
/// </summary>
internal interface IPictureHandler
{
    /// <summary>A picture's motion is known. What it is predicted from may still be changed.</summary>
    void OnPreview(DecodedPicture picture);

    /// <summary>A frame or field is decoded. Returns true to have FFmpeg conceal its lost macroblocks.</summary>
    bool OnPicture(DecodedPicture picture);
}
