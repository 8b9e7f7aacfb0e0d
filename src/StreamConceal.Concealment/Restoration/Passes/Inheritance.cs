using System.Numerics;
using StreamConceal.Concealment.Restoration.Cells;
using StreamConceal.Concealment.Restoration.Frames;
using StreamConceal.Concealment.Restoration.Model;

namespace StreamConceal.Concealment.Restoration.Passes;

/// <summary>A B-frame is a blend of the anchors around it, so it has a blend of their errors.</summary>
internal static class Inheritance
{
    /// <summary>Writes the frame, less that blend, to <paramref name="target"/>, and sets its doubts.</summary>
    /// <param name="frame">The B-frame.</param>
    /// <param name="before">The settled anchor before it.</param>
    /// <param name="after">The one after it; or the same again, if there is none yet.</param>
    /// <param name="target">A picture of its size.</param>
    public static void Apply(FrameRecord frame, FrameRecord before, FrameRecord after, Picture target)
    {
        frame.Decoded.CopyTo(target);
        float share = after == before ? 0 : (float)(frame.Number - before.Number) / (after.Number - before.Number);
        Legacy earlier = new(before, 1 - share), later = new(after, share);
        BytePlanes planes = new(target);
        for (int y = 0; y < frame.Rows; y++)
        {
            for (int x = 0; x < frame.Columns; x++)
            {
                if (frame.NeedsWork(x, y))
                {
                    planes.Read(x, y, out Cell cell);
                    frame.Doubts[x, y] = earlier.TakeFrom(frame, x, y, ref cell) + later.TakeFrom(frame, x, y, ref cell);
                    Cell.Clamp(ref cell);
                    planes.Write(x, y, cell);
                }
            }
        }
    }

    private readonly ref struct Legacy(FrameRecord anchor, float share)
    {
        private readonly BytePlanes decoded = new(anchor.Decoded);
        private readonly BytePlanes restored = new(anchor.Before(Pass.Polish));

        /// <summary>Takes this anchor's share of the error off a cell, and returns its share of the doubt.</summary>
        public Vector4 TakeFrom(FrameRecord frame, int x, int y, ref Cell cell)
        {
            if (!anchor.IsRestored)
            {
                return default;
            }

            Vector2 vector = frame.Towards(anchor, x, y);
            CellSampler.Read(decoded, x, y, vector, out Cell wrong);
            CellSampler.Read(restored, x, y, vector, out Cell right);
            Cell.Subtract(wrong, right, out Cell error);
            Cell.Add(ref cell, error, -share);
            return share * anchor.Doubts.Under(x, y, vector);
        }
    }
}
