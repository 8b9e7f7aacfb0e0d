using StreamConceal.Testing;

namespace StreamConceal.Corpus.Tests;

/// <summary>Other people's clips, bitstreams and captures, kept in a folder named <c>shared</c> beside the checkout.</summary>
internal static class SharedCorpus
{
    private static readonly string Folder = Path.GetFullPath(Path.Combine(Repository.Root, "..", "shared"));

    /// <summary>Why the tests that need it cannot run; null if they can.</summary>
    public static string? Absence { get; } = Directory.Exists(PathOf("samples"))
        ? null
        : $"NOT RUN: needs the test corpus in {Folder}, which is other people's data and not part of this repository.";

    /// <summary>The full path of a file such as <c>samples/webrtc.pcap</c>.</summary>
    public static string PathOf(string relative) => Path.Combine(Folder, relative);
}
