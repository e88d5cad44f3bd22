using System.ComponentModel;
using System.Text;

namespace Ridgeline;

/// <summary>Reads users' files, and turns every way that this can fail into an <see cref="InputException"/>.</summary>
[EditorBrowsable(EditorBrowsableState.Never)]
public static class InputFile
{
    private const int WesternCodePage = 1252;
    private const int Mebibyte = 1 << 20;
    private const int BufferBytes = 1 << 16;

    /// <summary>The largest file that is read, in bytes.</summary>
    public static int MaxBytes => 128 * Mebibyte;

    /// <summary>The file's bytes. Pipes are read too.</summary>
    public static byte[] ReadBytes(string path)
    {
        if (Directory.Exists(path))
            throw new InputException($"{path}: this is a folder, not a file.");
        try
        {
            using FileStream file = File.OpenRead(path);
            if (file.CanSeek && file.Length > MaxBytes)
                throw TooLarge(path);
            using var bytes = new MemoryStream();
            byte[] buffer = new byte[BufferBytes];
            for (int count = file.Read(buffer); count > 0; count = file.Read(buffer))
            {
                if (bytes.Length + count > MaxBytes)
                    throw TooLarge(path);
                bytes.Write(buffer, 0, count);
            }
            return bytes.ToArray();
        }
        catch (Exception error) when (error is FileNotFoundException or DirectoryNotFoundException)
        {
            throw new InputException($"{path}: no such file.", error);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException($"{path}: cannot be read. {error.Message}", error);
        }
    }

    /// <summary>Decodes UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else Windows-1252.</summary>
    /// <param name="bytes">The file's bytes.</param>
    /// <param name="path">The file's name, for messages.</param>
    public static string DecodeText(ReadOnlySpan<byte> bytes, string path)
    {
        // Without a mark, the zero bytes of the first character tell the encoding: our formats all start in ASCII.
        Encoding encoding = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] or [not 0, 0, 0, 0, ..] => Utf32(bigEndian: false),
            [0, 0, 0xFE, 0xFF, ..] or [0, 0, 0, not 0, ..] => Utf32(bigEndian: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Utf16(bigEndian: false),
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Utf16(bigEndian: true),
            _ => new UTF8Encoding(encoderShouldEmitUTF8Identifier: false, throwOnInvalidBytes: true),
        };
        try
        {
            return encoding.GetString(bytes).TrimStart('\uFEFF');
        }
        catch (DecoderFallbackException) when (encoding is UTF8Encoding && IsPlainText(bytes))
        {
            return CodePagesEncodingProvider.Instance.GetEncoding(WesternCodePage)!.GetString(bytes);
        }
        catch (DecoderFallbackException error)
        {
            int line = bytes[..Math.Clamp(error.Index, 0, bytes.Length)].Count((byte)'\n') + 1;
            throw new InputException(
                $"{path}:{line}: this is not UTF-8 or UTF-16 text. If it is text, save it as UTF-8.",
                error
            );
        }
    }

    // Any bytes are valid in a code page, so only control characters tell binary data from text.
    private static bool IsPlainText(ReadOnlySpan<byte> bytes) =>
        !bytes.ContainsAnyInRange((byte)0, (byte)'\b') && !bytes.StartsWith(Encoding.UTF8.Preamble);

    private static UTF32Encoding Utf32(bool bigEndian) =>
        new(bigEndian, byteOrderMark: false, throwOnInvalidCharacters: true);

    private static UnicodeEncoding Utf16(bool bigEndian) =>
        new(bigEndian, byteOrderMark: false, throwOnInvalidBytes: true);

    private static InputException TooLarge(string path) =>
        new($"{path}: the file is larger than the limit of {MaxBytes / Mebibyte} MiB.");
}
