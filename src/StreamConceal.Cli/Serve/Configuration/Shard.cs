using System.Buffers.Binary;
using System.Globalization;
using System.Security.Cryptography;
using System.Text;

namespace StreamConceal.Cli.Serve.Configuration;

/// <summary>One of several processes that share a configuration and split its streams without talking to each other.</summary>
internal readonly record struct Shard(int Index, int Count)
{
    public const int MaxCount = 1024;

    public static Shard Whole { get; } = new(0, 1);

    public static Shard? Parse(string text) =>
        text.Split('/') is [string first, string second]
        && int.TryParse(first, NumberStyles.None, CultureInfo.InvariantCulture, out int index)
        && int.TryParse(second, NumberStyles.None, CultureInfo.InvariantCulture, out int count)
        && index < count && count <= MaxCount
            ? new Shard(index, count)
            : null;

    public bool Takes(string stream) => OwnerOf(stream) == Index;

    /// <summary>
    /// Rendezvous hashing: one more shard takes streams from the others, and none moves between those.
    /// Deployments route packets by the result, so it must never change.
    /// </summary>
    public int OwnerOf(string stream) => Enumerable.Range(0, Count).MaxBy(index => Weight(stream, index));

    public override string ToString() => $"{Index}/{Count}";

    private static ulong Weight(string stream, int index) =>
        BinaryPrimitives.ReadUInt64BigEndian(SHA256.HashData(Encoding.UTF8.GetBytes($"{index}/{stream.ToLowerInvariant()}")));
}
