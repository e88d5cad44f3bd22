namespace Ridgeline;

/// <summary>A problem with its own file forms for a point, such as a controller in a MAT file.</summary>
public interface IHasPointFiles
{
    /// <summary>Reads a point from a file's contents, or returns false to have it read as a plain list of variables.</summary>
    /// <exception cref="InputException">The file is of the problem's own form, but wrong.</exception>
    bool TryReadPoint(byte[] contents, string path, Span<double> x);

    /// <summary>Whether <see cref="WritePoint"/> serves files with this extension, given with its dot, in lower case.</summary>
    bool WritesPointAs(string extension) => false;

    /// <summary>Writes <paramref name="x"/> in the form that the extension names.</summary>
    void WritePoint(ReadOnlySpan<double> x, string extension, Stream destination) => throw new NotSupportedException();
}
