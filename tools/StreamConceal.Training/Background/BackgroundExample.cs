using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Background;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Training.Background;

/// <summary>One cell, kept for training. It consists of floats only, and begins with the network's input.</summary>
internal struct BackgroundExample
{
    public FeatureRow Input;
    public CellSamples Views;

    /// <summary>As it is decoded without loss.</summary>
    public Cell Truth;

    public float Drift;

    /// <summary>What a unit of squared error in this cell costs.</summary>
    public float Weight;

    [InlineArray(FeatureWriter.Count)]
    internal struct FeatureRow
    {
        private float first;
    }
}
