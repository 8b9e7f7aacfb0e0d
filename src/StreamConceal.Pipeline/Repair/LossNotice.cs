namespace StreamConceal.Pipeline.Repair;

/// <summary>Tells the playout that frames may be missing. Without a notice, no empty slot is ever filled.</summary>
/// <param name="Pictures">How many, at most.</param>
/// <param name="Until">The latest time at which one of them can be shown.</param>
/// <param name="CertainAt">The time of one that was certainly sent, since a part of it came.</param>
internal readonly record struct LossNotice(int Pictures, long Until, long? CertainAt);
