using System.Runtime.CompilerServices;
using StreamConceal.Concealment.Adaptive.Healing;
using StreamConceal.Concealment.Cells;

namespace StreamConceal.Training.Healing;

/// <summary>One cell, kept for training. It consists of floats only, and begins with the network's input.</summary>
internal struct HealingExample
{
    public SymptomRow Input;
    public CellViews Views;

    /// <summary>As it is decoded without loss.</summary>
    public Cell Truth;

    public float Drift;

    /// <summary>What a unit of squared error in this cell costs.</summary>
    public float Weight;

    [InlineArray(Symptoms.Count)]
    internal struct SymptomRow
    {
        private float first;
    }
}
