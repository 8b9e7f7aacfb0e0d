using StreamConceal.Transport;
using StreamConceal.Transport.Datagrams;

namespace StreamConceal.Impairment.Fec;

/// <summary>The FEC that a sender adds.</summary>
/// <param name="Columns">The packets in a row of SMPTE 2022-1 (L), or in a group of ULPFEC.</param>
/// <param name="Rows">The packets in a column (D); null for ULPFEC.</param>
internal sealed record FecScheme(int Columns, int? Rows)
{
    /// <summary>Reads <c>5x5</c> or <c>ulp:4</c>, within the limits of SMPTE 2022-1 and of ULPFEC's short mask.</summary>
    /// <exception cref="FormatException">It is neither.</exception>
    public static FecScheme Parse(string text)
    {
        FecScheme scheme = text.ToLowerInvariant().Split('x', ':') switch
        {
            ["ulp", var size] => new((int)Quantity.Whole(size, 1, 16), null),
            [var columns, var rows] => new((int)Quantity.Whole(columns, 1, 20), (int)Quantity.Whole(rows, 4, 20)),
            _ => throw new FormatException($"'{text}' is neither COLUMNSxROWS, such as 5x5, nor ulp:PACKETS, such as ulp:4"),
        };
        return scheme.Columns * scheme.Rows > 100 ? throw new FormatException("a matrix has at most 100 packets") : scheme;
    }

    public IDatagramSink Protect(IDatagramSink next) =>
        Rows is { } rows ? new Smpte2022Encoder(Columns, rows, next) : new UlpEncoder(Columns, next);
}
