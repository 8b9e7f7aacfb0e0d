namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>Helpers for pictures that keep their memory from frame to frame.</summary>
internal static class PictureBuffers
{
    /// <summary>Replaces a picture that has not the size of <paramref name="model"/>.</summary>
    public static void Fit(this ref Picture picture, Picture model)
    {
        if (!picture.HasSizeOf(model))
        {
            picture = Picture.Allocate(model.Width, model.Height);
        }
    }
}
