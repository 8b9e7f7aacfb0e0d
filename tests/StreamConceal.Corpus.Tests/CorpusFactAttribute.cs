namespace StreamConceal.Corpus.Tests;

/// <summary>A fact that needs <see cref="SharedCorpus"/>, and is skipped with the reason where that is absent.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class CorpusFactAttribute : FactAttribute
{
    public CorpusFactAttribute() => Skip = SharedCorpus.Absence;
}
