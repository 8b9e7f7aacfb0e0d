namespace StreamConceal.Transport.Media;

/// <summary>Bare Annex B has no counters and no time: it goes to the assembler as it is.</summary>
internal sealed class AnnexBReader(AccessUnitAssembler assembler) : IByteStreamReader
{
    public void Read(ReadOnlySpan<byte> bytes, TimeSpan arrival) => assembler.Append(bytes, arrival);

    public void Complete() => assembler.Finish(isCut: false);
}
