namespace FmriBayes.Imaging;

/// <summary>One stimulus or block of an experiment.</summary>
/// <param name="Condition">The name by which contrasts refer to it.</param>
/// <param name="Onset">Seconds from the start of the first scan; may be negative.</param>
/// <param name="Duration">Seconds; 0 is an impulse.</param>
/// <param name="Amplitude">The weight of this event in its condition's regressor.</param>
public sealed record TaskEvent(string Condition, double Onset, double Duration, double Amplitude = 1);
