using System.Numerics;
using StreamConceal.Concealment.Cells;
using StreamConceal.Concealment.Grids;

namespace StreamConceal.Concealment.Backward.Frames;

/// <summary>What each cell has mostly shown while it stood still. A look counts by how sure its frame was of the cell.</summary>
internal sealed class Backdrop
{
    // Mean squares: the difference up to which two looks show the same, and the expected error that halves a look's weight.
    private const float Alike = 70;
    private const float Unsure = 8;

    /// <summary>In frames.</summary>
    private const int LookEvery = 3;

    private const float MostSupport = 10;

    /// <summary>With fewer of its vectors at rest, the camera is taken to move.</summary>
    private const float Fixed = 0.5f;

    /// <summary>The mean square up to which a look confirms even the detail.</summary>
    private const float Exact = 4;

    /// <summary>What is left of a look's worth at the next: a fresh look is better than an equal old one.</summary>
    private const float Ageing = 0.95f;

    private readonly Grid<Entry> entries = new();
    private Picture samples;
    private long nextLook;

    public Picture Samples => samples;

    /// <summary>The share of cells that the latest look has confirmed in detail. A camera that creeps has few.</summary>
    public float Fidelity { get; private set; }

    /// <summary>Forgets everything, and takes the size of a frame.</summary>
    public void Reset(FrameRecord frame)
    {
        samples.Fit(frame.Decoded);
        entries.Resize(frame.Columns, frame.Rows);
        nextLook = 0;
        Forget();
    }

    /// <summary>The support for a cell, its worth, and how long ago it was confirmed; each from 0 to about 1.</summary>
    public Vector3 Standing(int x, int y) =>
        new(MathF.Sqrt(entries[x, y].Support / MostSupport), entries[x, y].Worth, entries[x, y].Age / (entries[x, y].Age + 4));

    public void Learn(FrameRecord frame)
    {
        if (frame.Number < nextLook)
        {
            return;
        }

        nextLook = frame.Number + LookEvery;
        if (frame.Stillness < Fixed)
        {
            Forget();
            return;
        }

        BytePlanes seen = new(frame.Before(Pass.Backward)), known = new(samples);
        (Grid<Vector4> uncertainties, float confirmed) = (frame.Uncertainties, 0);
        for (int y = 0; y < entries.Rows; y++)
        {
            for (int x = 0; x < entries.Columns; x++)
            {
                ref Entry entry = ref entries[x, y];
                (entry.Worth, entry.Age) = (Math.Max(0, (entry.Worth * Ageing) - 1e-6f), entry.Age + 1);
                if (frame.Earlier[x, y].Length() > FrameAnalyzer.Still)
                {
                    continue;
                }

                float error =
                    uncertainties[x, y] == default ? 0 : Levels.Energy(uncertainties[x, y]) / (Cell.LumaLength * Unsure);
                seen.Read(x, y, out Cell look);
                known.Read(x, y, out Cell remembered);
                Cell.Subtract(look, remembered, out Cell change);
                float difference = entry.Support > 0 ? Cell.Energy(change).Whole / Cell.LumaLength : float.MaxValue;
                confirmed += difference < Exact ? 1 : 0;
                if (entry.Weigh(agrees: difference < Alike, worth: 1 / (1 + (error * error))))
                {
                    known.Write(x, y, look);
                }
            }
        }

        Fidelity = confirmed / entries.Cells.Length;
    }

    private void Forget()
    {
        entries.Cells.Clear();
        Fidelity = 0;
    }

    private record struct Entry(float Support, float Worth, float Age)
    {
        /// <summary>Counts a look for or against what is remembered. True if it is to replace that.</summary>
        public bool Weigh(bool agrees, float worth)
        {
            bool replaces = agrees ? worth >= Worth : worth > Support;
            Support = agrees ? Math.Min(Support + worth, MostSupport) : Math.Abs(Support - worth);
            Worth = replaces ? worth : Worth;
            Age = agrees || replaces ? 0 : Age;
            return replaces;
        }
    }
}
