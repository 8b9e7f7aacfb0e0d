namespace StreamConceal.Corpus.Tests;

/// <summary>A theory that needs <see cref="SharedCorpus"/>, and is skipped with the reason where that is absent.</summary>
[AttributeUsage(AttributeTargets.Method)]
public sealed class CorpusTheoryAttribute : TheoryAttribute
{
    public CorpusTheoryAttribute() => Skip = SharedCorpus.Absence;
}
