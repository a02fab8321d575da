namespace FmriBayes.Detectors;

/// <summary>A way to find activation. Implement it, and your method runs wherever ours do.</summary>
public interface IDetector
{
    /// <summary>Its name in tables and reports.</summary>
    string Name { get; }

    /// <summary>Scores every voxel and decides which are active.</summary>
    Detection Detect(DetectorInput input, DetectOptions? options = null);
}

/// <summary>A detector that learns its parameters from the scan before it applies them.</summary>
public interface ILearningDetector : IDetector
{
    /// <summary>The detector with those parameters fixed, which calibration can rerun cheaply.</summary>
    IDetector Learn(DetectorInput input, DetectOptions? options = null);
}
