using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>Reuses each <see cref="StoredPicture"/> once its last holder has let it go.</summary>
internal sealed class PicturePool : IDisposable
{
    private readonly Stack<StoredPicture> spare = [];
    private (int Columns, int Rows) size;

    public StoredPicture Take(DecodedPicture decoded)
    {
        // Spares of another size go, or those of one huge picture would lie at the bottom of the stack for good.
        if (size != (decoded.Columns, decoded.Rows))
        {
            size = (decoded.Columns, decoded.Rows);
            Dispose();
        }

        StoredPicture picture = spare.TryPop(out StoredPicture? reused) ? reused : new StoredPicture();
        picture.Take(decoded);
        picture.Holders = 1;
        return picture;
    }

    public void Release(StoredPicture picture)
    {
        if (--picture.Holders > 0)
        {
            return;
        }

        if (size == (picture.Damage.Columns, picture.Damage.Rows))
        {
            picture.Decoded.Clear();
            spare.Push(picture);
        }
        else
        {
            picture.Dispose();
        }
    }

    public void Dispose()
    {
        while (spare.TryPop(out StoredPicture? picture))
        {
            picture.Dispose();
        }
    }
}
