namespace StreamConceal.Impairment;

/// <summary>Why a packet was lost. Where several models would drop it, the first in this order counts.</summary>
internal enum LossCause
{
    Outage,
    Aimed,
    Trace,
    Random,
    Queue,
}
