import java.io.File;
import java.io.IOException;
import javax.xml.XMLConstants;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.SchemaFactory;
import javax.xml.validation.Validator;
import org.xml.sax.SAXException;
import org.xml.sax.SAXParseException;

/** Usage: Xerces SCHEMA FILE... Prints the first error in each file, and exits with 1 if there is any. */
public class Xerces {
    public static void main(String[] arguments) throws IOException, SAXException {
        SchemaFactory factory = SchemaFactory.newDefaultInstance();
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "file");
        // With -Dstrict=true it refuses ambiguous content models, such as those that trang writes.
        factory.setFeature("http://apache.org/xml/features/validation/schema-full-checking", Boolean.getBoolean("strict"));
        Validator validator = factory.newSchema(new File(arguments[0])).newValidator();
        validator.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "file");
        int status = 0;
        for (int index = 1; index < arguments.length; index++) {
            String path = arguments[index];
            try {
                validator.validate(new StreamSource(new File(path)));
            } catch (SAXParseException error) {
                String message = error.getMessage().replaceAll("\\R", " ");
                System.out.printf("%s:%d:%d: error: %s%n", path, error.getLineNumber(), error.getColumnNumber(), message);
                status = 1;
            }
        }
        System.exit(status);
    }
}
