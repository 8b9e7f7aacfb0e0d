using StreamConceal.Codecs.Decoding;

namespace StreamConceal.Pipeline.Repair.Pictures;

/// <summary>The frames that are yet to be shown and the last few that were, in decoding order.</summary>
internal sealed class PictureStore : IDisposable
{
    /// <summary>The previous picture, and the one before it for the motion that an intra picture lacks.</summary>
    private const int KeptAfterShowing = 2;

    private readonly List<TrackedPicture> pictures = [];
    private readonly Queue<TrackedPicture> retired = [];
    private readonly List<TrackedPicture> discarded = [];
    private readonly Stack<TrackedPicture> spare = [];
    private (int Columns, int Rows) size;

    public List<TrackedPicture> InDecodingOrder => pictures;

    public TrackedPicture? Latest => pictures.Count > 0 ? pictures[^1] : null;

    public TrackedPicture Add(DecodedPicture decoded)
    {
        // Spares of another size go, or those of one huge picture would lie at the bottom of the stack for good.
        if (size != (decoded.Columns, decoded.Rows))
        {
            size = (decoded.Columns, decoded.Rows);
            DisposeSpares();
        }

        TrackedPicture picture = spare.TryPop(out TrackedPicture? reused) ? reused : new TrackedPicture();
        picture.Take(decoded);
        pictures.Add(picture);
        return picture;
    }

    /// <summary>The frame has had its turn on display. It is released once newer ones have followed.</summary>
    public void Retire(TrackedPicture picture)
    {
        retired.Enqueue(picture);

        // A provisional frame will be drawn again from those before it.
        int kept = KeptAfterShowing;
        foreach (TrackedPicture shown in retired)
        {
            kept += shown.State == RepairState.Provisional ? 1 : 0;
        }

        while (retired.Count > kept)
        {
            Discard(retired.Dequeue());
        }
    }

    /// <summary>The frame is of no more use, except that the decoder may need its holes filled first.</summary>
    public void Discard(TrackedPicture picture)
    {
        discarded.Add(picture);
        for (int i = discarded.Count - 1; i >= 0; i--)
        {
            if (discarded[i] is { State: RepairState.Final } done)
            {
                discarded.RemoveAt(i);
                pictures.Remove(done);
                Recycle(done);
            }
        }
    }

    /// <summary>The nearest in time, on one side, of the frames of the same size that were decoded before this one.</summary>
    /// <param name="picture">The frame to start from.</param>
    /// <param name="side">-1 for an earlier frame, 1 for a later one.</param>
    public TrackedPicture? Nearest(TrackedPicture picture, int side)
    {
        TrackedPicture? nearest = null;
        for (int i = 0; pictures[i] != picture; i++)
        {
            TrackedPicture other = pictures[i];
            long distance = side * (other.Timestamp - picture.Timestamp);

            // Equal timestamps are a sender's fault; decoding order decides then.
            if ((distance > 0 || (distance == 0 && side < 0)) && other.Decoded.Frame.HasLayoutOf(picture.Decoded.Frame)
                && (nearest is null || distance <= side * (nearest.Timestamp - picture.Timestamp)))
            {
                nearest = other;
            }
        }

        return nearest;
    }

    public void Dispose()
    {
        pictures.ForEach(picture => picture.Dispose());
        pictures.Clear();
        DisposeSpares();
    }

    private void Recycle(TrackedPicture picture)
    {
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

    private void DisposeSpares()
    {
        while (spare.TryPop(out TrackedPicture? picture))
        {
            picture.Dispose();
        }
    }
}
