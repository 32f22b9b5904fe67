<!-- A few specifications that stand in for p5subset.xml. -->
<TEI xmlns="http://www.tei-c.org/ns/1.0">
  <text>
    <body>
      <moduleSpec ident="verse"/>
      <elementSpec ident="TEI" module="verse">
        <desc>holds a poem.</desc>
        <content><elementRef key="lg" maxOccurs="unbounded"/></content>
      </elementSpec>
      <elementSpec ident="lg" module="verse">
        <gloss>line group</gloss>
        <desc>holds the lines of a stanza.</desc>
        <content><elementRef key="l" maxOccurs="unbounded"/></content>
      </elementSpec>
      <elementSpec ident="l" module="verse">
        <desc>holds a line of verse.</desc>
        <content><textNode/></content>
      </elementSpec>
    </body>
  </text>
</TEI>
