using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Decoding;

/// <summary>The frames that are yet to be shown and the last few that were, in decoding order.</summary>
internal sealed class PictureStore(PicturePool pool)
{
    /// <summary>The previous picture, and the one before it for the motion that an intra picture lacks.</summary>
    private const int KeptAfterShowing = 2;

    private readonly List<StoredPicture> pictures = [];
    private readonly List<StoredPicture> retired = [];
    private readonly List<StoredPicture> discarded = [];

    public List<StoredPicture> InDecodingOrder => pictures;

    public StoredPicture? Latest => pictures.Count > 0 ? pictures[^1] : null;

    public StoredPicture Add(DecodedPicture decoded)
    {
        pictures.Add(pool.Take(decoded));
        return pictures[^1];
    }

    /// <summary>The frame has had its turn on display. It is released once newer ones have followed.</summary>
    public void Retire(StoredPicture picture)
    {
        retired.Add(picture);

        // A provisional frame will be drawn again from those before it.
        int kept = KeptAfterShowing;
        foreach (StoredPicture shown in retired)
        {
            kept += shown.State == ConcealmentState.Provisional ? 1 : 0;
        }

        for (; retired.Count > kept; retired.RemoveAt(0))
        {
            Discard(retired[0]);
        }
    }

    /// <summary>The frame is of no more use, except that the decoder may need its holes filled first.</summary>
    public void Discard(StoredPicture picture)
    {
        discarded.Add(picture);
        for (int i = discarded.Count - 1; i >= 0; i--)
        {
            if (discarded[i] is { State: ConcealmentState.Final } done)
            {
                discarded.RemoveAt(i);
                pictures.Remove(done);
                pool.Release(done);
            }
        }
    }

    /// <summary>The frames around <paramref name="picture"/>, among those of its size that were decoded before it.</summary>
    public Neighbours Around(StoredPicture picture)
    {
        StoredPicture? previous = Nearest(picture, side: -1);
        return new Neighbours(previous is null ? null : Nearest(previous, side: -1), previous, Nearest(picture, side: 1));
    }

    /// <summary>Holds the frames of <paramref name="other"/> in place of its own.</summary>
    public void CopyFrom(PictureStore other)
    {
        other.pictures.ForEach(static picture => picture.Holders++);
        Clear();
        pictures.AddRange(other.pictures);
        retired.AddRange(other.retired);
        discarded.AddRange(other.discarded);
    }

    public void Clear()
    {
        foreach (StoredPicture picture in pictures)
        {
            pool.Release(picture);
        }

        pictures.Clear();
        retired.Clear();
        discarded.Clear();
    }

    /// <param name="picture">The frame to start from.</param>
    /// <param name="side">-1 for an earlier frame, 1 for a later one.</param>
    private StoredPicture? Nearest(StoredPicture picture, int side)
    {
        StoredPicture? nearest = null;
        for (int i = 0; pictures[i] != picture; i++)
        {
            StoredPicture other = pictures[i];
            long distance = side * (other.Timestamp - picture.Timestamp);

            // Equal timestamps are a sender's fault; decoding order decides then.
            if ((distance > 0 || (distance == 0 && side < 0)) && other.Frame.HasLayoutOf(picture.Frame)
                && !other.Facts.IsUndecoded
                && (nearest is null || distance <= side * (nearest.Timestamp - picture.Timestamp)))
            {
                nearest = other;
            }
        }

        return nearest;
    }
}
