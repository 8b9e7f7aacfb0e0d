using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Transport.Sources;

/// <summary>The way from one sender's datagrams to the assembler.</summary>
internal interface IFeed : IDatagramSink
{
    /// <summary>Whether a datagram of this sender continues its stream, rather than starting new counters.</summary>
    bool Fits(in Datagram datagram);
}
