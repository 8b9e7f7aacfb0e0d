namespace StreamConceal.Concealment;

/// <summary>How much processor time the adaptive method may spend on quality.</summary>
public enum ConcealmentPreset
{
    /// <summary>Little more than the cost of decoding.</summary>
    Fast,

    /// <summary>The default.</summary>
    Balanced,

    /// <summary>Every stage that helps, whatever it costs.</summary>
    Best,
}
