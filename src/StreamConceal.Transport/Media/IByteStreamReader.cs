namespace StreamConceal.Transport.Media;

/// <summary>Takes MPEG-TS or Annex B in pieces of any size, from datagrams or from a file.</summary>
internal interface IByteStreamReader
{
    void Read(ReadOnlySpan<byte> bytes, TimeSpan arrival);

    void Complete();
}
