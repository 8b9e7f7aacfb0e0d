namespace StreamConceal.Impairment.Traces;

/// <summary>Writes a <see cref="LossTrace"/> as the packets go by. It does not own the writer.</summary>
internal sealed class TraceWriter
{
    private readonly TextWriter text;
    private bool runIsLost;
    private long runLength;

    public TraceWriter(TextWriter text)
    {
        this.text = text;
        text.Write($"{LossTrace.Magic} {LossTrace.Version}\n");
    }

    public void Add(bool lost)
    {
        if (lost != runIsLost)
        {
            EndRun();
        }

        runIsLost = lost;
        runLength++;
    }

    public void Complete()
    {
        EndRun();
        text.Write("end\n");
        text.Flush();
    }

    private void EndRun()
    {
        if (runLength > 0)
        {
            text.Write($"{(runIsLost ? "drop" : "pass")} {runLength}\n");
        }

        runLength = 0;
    }
}
